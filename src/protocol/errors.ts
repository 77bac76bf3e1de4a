import { errorsIn, listDiagnostics, type Diagnostic } from '../support/json-document';
import { messageOf } from '../support/text';
import { statusNames, type StatusName } from './enums';

export type ErrorCode =
  | Exclude<StatusName, 'OK'>
  | 'NOT_CONNECTED'
  | 'TIMEOUT'
  | 'OUTCOME_UNKNOWN'
  | 'BUSY'
  | 'INVALID_VALUE'
  | 'NOT_WRITABLE'
  | 'INVALID_DEFINITION';

/** The controller did not refuse a write that failed with one of these, so another try may succeed. */
export const UNANSWERED: readonly ErrorCode[] = ['NOT_CONNECTED', 'OUTCOME_UNKNOWN', 'BUSY'];

/** Every failure that this package reports. Programs test `code`; `message` is for people. */
export class McxError extends Error {
  override readonly name = 'McxError';

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

const explanations: Partial<Record<StatusName, string>> = {
  READ_ONLY_MODE: 'this login is read-only',
  FAILED_TO_DECODE: 'it could not read the request',
  SUB_LIST_IS_FULL: 'the group has too many paths',
  WRONG_PARAMETER_PATH: 'it has no such path',
  FAILED_TO_OPEN_FILE: 'it could not open the file',
  GROUP_LIST_IS_FULL: 'it has no room for another group',
  TIMEOUT_WAITING_FOR_UPDATE: 'its task produced no fresh value in time',
  SAVE_IN_PROGRESS: 'another save is under way',
  WRONG_PASSWORD: 'wrong username or password',
  USER_NOT_LOGGED_IN: 'the session is not logged in',
  PERMISSION_DENIED: 'this user lacks the permission',
};

/** The error for a failure code. `action` completes "The controller refused to …". */
export function statusError(status: number, action: string): McxError {
  const name = statusNames.get(status);
  const code = name === undefined || name === 'OK' ? 'FAILED' : name;
  const reason = explanations[code];
  const label = name ?? `status 0x${status.toString(16)}`;
  return new McxError(code, `The controller refused to ${action}${reason ? `: ${reason}` : ''} (${label}).`);
}

export function toMcxError(error: unknown): McxError {
  return error instanceof McxError ? error : new McxError('FAILED', messageOf(error));
}

/** One error for all the errors of a file or a definition. */
export function invalidDefinition(diagnostics: readonly Diagnostic[]): McxError {
  return new McxError('INVALID_DEFINITION', listDiagnostics(errorsIn(diagnostics)));
}

export function requireValid(diagnostics: readonly Diagnostic[]): void {
  if (errorsIn(diagnostics).length > 0) throw invalidDefinition(diagnostics);
}
