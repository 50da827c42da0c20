import { storeTests } from './store.js';

storeTests('esp32c3');
