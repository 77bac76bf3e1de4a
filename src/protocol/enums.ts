import { namesByNumber } from '../support/collections';

export const Status = {
  OK: 0,
  READ_ONLY_MODE: 1,
  FAILED: 0xff00,
  FAILED_TO_DECODE: 0x1000,
  SUB_LIST_IS_FULL: 0x1100,
  WRONG_PARAMETER_PATH: 0x1200,
  FAILED_TO_SET_REQUESTED_FRQ: 0x1300,
  FAILED_TO_OPEN_FILE: 0x1400,
  GROUP_LIST_IS_FULL: 0x1500,
  TIMEOUT_WAITING_FOR_UPDATE: 0x1600,
  SAVE_IN_PROGRESS: 0x1700,
  WRONG_PASSWORD: 0x2100,
  USER_NOT_LOGGED_IN: 0x2200,
  PERMISSION_DENIED: 0x2300,
} as const;

export const DataType = {
  INT8: 1,
  UINT8: 2,
  INT16: 3,
  UINT16: 4,
  INT32: 5,
  UINT32: 6,
  INT64: 7,
  UINT64: 8,
  BOOL: 9,
  FLOAT: 0x101,
  DOUBLE: 0x102,
  CHAR: 0x201,
  STRING: 0x202,
  BYTES: 0x499,
  USER_TYPE: 0x500,
} as const;

export const Kind = {
  INPUT: 1,
  OUTPUT: 0x10,
  PARAMETER: 0x100,
  PARAMETER_VOLATILE: 0x101,
  PARAMETER_PERSISTENT: 0x102,
} as const;

export const Flag = { LINK_IS_ACTIVE: 1, OVERWRITE_IS_ACTIVE: 2 } as const;
export const OffsetType = { OFFSET_ELEMENTS: 1, OFFSET_BYTES: 2, OFFSET_BITS: 3 } as const;
export const UserGroup = { SYSTEM: 1, ADMINISTRATOR: 3, OPERATOR: 7, MONITOR: 15 } as const;
export const ErrorLevel = { INFO: 1, WARNING: 2, FORCED_DISENGAGE: 3, SHUTDOWN: 4, EMERGENCY_STOP: 5 } as const;

export const Unit = {
  Length: 0xf,
  mm: 1,
  m: 2,
  Angle: 0xf1,
  rad: 0x31,
  deg: 0x41,
  Time: 0xf2,
  nanosec: 0x12,
  microsec: 0x22,
  millisec: 0x32,
  sec: 0x42,
  Weight: 0xf3,
  gram: 0x13,
  kg: 0x23,
  Velocity: 0xf4,
  m_sec: 0x14,
  rad_sec: 0x24,
  Acceleration: 0xf5,
  m_sec2: 0x15,
  rad_sec2: 0x25,
  Force: 0xf6,
  N: 0x16,
  Nm: 0x26,
  percent: 0x17,
} as const;

export type StatusName = keyof typeof Status;
export type DataTypeName = keyof typeof DataType;

export const statusNames = namesByNumber(Status);
export const errorLevelNames = namesByNumber(ErrorLevel);
const dataTypeNames = namesByNumber(DataType);
const kindNames = namesByNumber(Kind);
const unitNames = namesByNumber(Unit);

export function dataTypeName(dataType: number): DataTypeName {
  return dataTypeNames.get(dataType) ?? 'USER_TYPE';
}

/** Empty where the controller gives none, and the number as text where it has no name. */
export function kindName(kind: number): string {
  return kindNames.get(kind) ?? (kind === 0 ? '' : String(kind));
}

/** Empty where the controller gives none, and the number as text where it has no name. */
export function unitName(unit: number): string {
  return unitNames.get(unit) ?? (unit === 0 ? '' : String(unit));
}
