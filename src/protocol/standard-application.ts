import { Reader } from 'protobufjs';
import { namesByNumber } from '../support/collections';
import { errorLevelNames } from './enums';
import { MAX_LISTED_ERRORS } from './limits';
import { protoType } from './schema';

/** The paths and numbers of the Logic module that the vendor's applications share. */

export const logicPaths = {
  stateCommand: 'root/Logic/stateCommand',
  state: 'root/Logic/state',
  modeCommand: 'root/Logic/modeCommand',
  mode: 'root/Logic/mode',
  activeErrors: 'root/Logic/activeErrors',
} as const;

export const StateCommand = {
  DO_NOTHING: -1,
  GOTO_OFF: 0,
  GOTO_IDLE: 1,
  GOTO_ENGAGED: 2,
  GOTO_REFERENCING: 4,
  FORCE_IDLE: 10,
  EMERGENCY_STOP: 20,
  SAVE_CONFIGURATION: 254,
  ACKNOWLEDGE_ERROR: 255,
} as const;
export const State = {
  INIT: 0,
  OFF: 1,
  IDLE: 2,
  PAUSED: 3,
  ENGAGED: 4,
  HOMING: 5,
  FORCED_IDLE: 6,
  ESTOP_OFF: 7,
} as const;
/** A mode's command and its number differ from MOVE_TO_START on. */
export const ModeCommand = {
  INIT: 0,
  PAUSE: 1,
  AUTO_RUN: 2,
  MANUAL_JOINT: 3,
  MANUAL_CART: 4,
  MOVE_TO_START: 5,
  TORQUE: 8,
  SEMI_AUTO: 9,
} as const;
export const Mode = {
  INIT: 0,
  PAUSE: 1,
  AUTO_RUN: 2,
  MANUAL_JOINT: 3,
  MANUAL_CART: 4,
  SEMI_AUTO: 5,
  TORQUE: 6,
  MOVE_TO_START: 7,
} as const;

export type ModeName = keyof typeof Mode;

/** On the way from one to another, the number is from × 100 + to. */
export function between(from: number, to: number): number {
  return from * 100 + to;
}

export function isBetween(number: number): boolean {
  return number >= 100;
}

function nameIn(names: ReadonlyMap<number, string>, number: number): string {
  const [from, to] = [names.get(Math.floor(number / 100)), names.get(number % 100)];
  return names.get(number) ?? (from && to ? `${from}_TO_${to}` : String(number));
}

const stateNames = new Map<number, string>([...namesByNumber(State), [600, 'TO_FORCED_IDLE'], [700, 'TO_ESTOP_OFF']]);
const modeNames = namesByNumber(Mode);

export const stateName = (state: number): string => nameIn(stateNames, state);
export const modeName = (mode: number): string => nameIn(modeNames, mode);

interface WireError {
  /** Microseconds since 2000. */
  timestamp: number;
  errorNumber: number;
  errorLevel: number;
  subsystem: number;
  info: number;
}

export interface ActiveError {
  level: string;
  code: number;
  subsystem: number;
  info: number;
}

const errorType = protoType('Error');
const errorListType = protoType('ErrorList');
const ERROR_TAG = 0x0a;
const ENTRY_BYTES = 31;
export const MAX_ERROR_LIST_BYTES = MAX_LISTED_ERRORS * ENTRY_BYTES + 10;
export const YEAR_2000_US = Date.UTC(2000, 0, 1) * 1000;

export function encodeErrorList(errors: readonly WireError[], updateCounter: number): Buffer {
  return Buffer.from(errorListType.encode({ errors, numberOfErrors: errors.length, updateCounter }).finish());
}

/** The list may sit in a larger buffer, with zeros or an older list after it, so only its leading entries are read. */
export function decodeErrorList(bytes: Buffer): ActiveError[] {
  const reader = Reader.create(bytes);
  const errors: ActiveError[] = [];
  while (bytes[reader.pos] === ERROR_TAG && errors.length < MAX_LISTED_ERRORS) {
    reader.skip(1);
    const { errorNumber, errorLevel, subsystem, info } = errorType.decodeDelimited(reader) as unknown as WireError;
    errors.push({ level: errorLevelNames.get(errorLevel) ?? String(errorLevel), code: errorNumber, subsystem, info });
  }
  // A controller may send all its slots, and tell in number_of_errors how many are in use.
  const counted =
    bytes[reader.pos] === 0x15 && reader.pos + 5 <= bytes.length ? bytes.readUInt32LE(reader.pos + 1) : errors.length;
  return errors.slice(0, counted);
}
