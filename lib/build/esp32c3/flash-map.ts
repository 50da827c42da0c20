/** Where the settings store's two 4 KB sectors begin in the ESP32-C3's flash. They end at 2 MB. */
export const STORE_OFFSET = 0x1fe000;
