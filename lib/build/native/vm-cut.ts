// What the images leave out of DeviceScript's VM. The translator and the check of the bytecode both follow
// this file, so to get a builtin back, take it off its list here.
import type { Cut } from './translate-vm.js';
import { vmTables, type Member } from './vm-tables.js';

const ALL = 'all';

/** By the builtin object's number. */
const CUT_MEMBERS: Record<number, { owner: string; names: string[] | typeof ALL }> = {
  0: { owner: 'Math', names: ['log', 'random', 'randomInt'] },
  5: { owner: 'Buffer', names: ['digest'] },
  6: { owner: 'Buffer.prototype', names: ['encrypt', 'fillRandom'] },
  14: { owner: 'Role.prototype', names: ALL },
  20: { owner: 'Packet.prototype', names: ALL },
  21: {
    owner: 'ds',
    names: [
      ...['millis', 'reboot', 'restart', 'deviceIdentifier', '_dcfgString', '_logRepr', '_socketClose'],
      ...['_allocRole', '_serverSend', '_twinMessage', 'notImplemented'],
      ...['_i2cTransaction', 'ledStripSend', 'spiConfigure', 'spiSendImage', 'spiXfer'],
    ],
  },
  22: { owner: 'PacketInfo.prototype', names: ALL },
  23: { owner: 'Register.prototype', names: ALL },
  24: { owner: 'Command.prototype', names: ALL },
  37: { owner: 'ServiceSpec.prototype', names: ALL },
  39: { owner: 'PacketSpec.prototype', names: ALL },
  40: { owner: 'Image', names: ALL },
  41: { owner: 'Image.prototype', names: ALL },
  43: { owner: 'GPIO.prototype', names: ALL },
};

/** Builtin objects that stay empty, by their numbers. */
export const CUT_OBJECTS: Record<number, string> = { 42: 'GPIO' };

export const CUT_OPCODES: Record<number, string> = {
  87: 'the debugger statement',
  94: "a Jacdac service's specification",
};

/** firmware/native/vm/vm_steps.c does every case of these, so their handlers are never called. */
const NATIVE_OPCODES = [
  13, 14, 17, 18, 21, 22, 36, 37, 38, 39, 40, 44, 46, 48, 49, 50, 56, 68, 71, 73, 74, 90, 93,
];

/** What the module's functions pass to each other, to visit the fields of an object. */
const CALLBACKS = ['devs_map_set', 'inspect_field', 'kv_add_1', 'stringify_field'];

const TRAPPING = [
  // These would end the program anyway, after writing to the log.
  ...['_devs_invalid_program', 'hw_panic', 'jd_assert_fail', 'jd_panic_core'],
  // These need a role or a specification, and nothing is left that makes one.
  ...['devs_decode_role_packet', 'devs_get_role_proto', 'devs_packet_spec_parent', 'devs_role_name'],
  ...['devs_spec_lookup', 'devs_value_to_service_spec'],
];

const SILENT = [
  // The log, which nobody reads, and the aids to debugging.
  ...['app_dmesg', 'jd_vdmesg', 'devs_dump_exception', 'devs_log_value', 'devs_track_exception'],
  ...['devs_gc_obj_check', 'devs_gc_obj_check_core', 'devs_trace', 'devs_vm_suspend'],
  // Its one caller asserts that the module's own formats have no "%-s".
  'strstr',
  // There are no roles, packets, pins or board settings.
  ...['devs_jd_init_roles', 'devs_jd_reset_packet', 'devs_gpio_init_dcfg', 'dcfg_get_i32'],
  // The program takes its time from events. The VM's own clock stands still, so its 32 bits never wrap.
  'jd_refresh_now',
];

/** The member's full name, if it is cut. */
export function cutName(object: number, member: Member): string | undefined {
  const cut = CUT_MEMBERS[object];
  const isCut = cut && member.entry !== undefined && (cut.names === ALL || cut.names.includes(member.name));
  return isCut ? `${cut.owner}.${member.name}` : undefined;
}

export function vmCut(): Cut {
  const { opcodes, objects } = vmTables();
  const kept = [
    ...opcodes.filter((_, code) => !(code in CUT_OPCODES) && !NATIVE_OPCODES.includes(code)),
    ...objects.flatMap((members, object) => members.filter((member) => !cutName(object, member))),
  ];
  return {
    keptEntries: kept.flatMap(({ entry }) => entry ?? []),
    keptCallbacks: CALLBACKS,
    trapping: TRAPPING,
    silent: SILENT,
  };
}
