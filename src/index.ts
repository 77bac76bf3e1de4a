export { McxError, type ErrorCode } from './protocol/errors';
