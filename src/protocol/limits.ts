/** NNG closes the socket on a larger request. */
export const MAX_REQUEST_BYTES = 1024 * 1024;
/** Alias, login, password and token, without the terminating NUL. */
export const MAX_NAME_BYTES = 63;
export const MAX_PATH_BYTES = 1023;
export const MAX_GROUP_PATHS = 512;
/** A controller cuts a longer frame short. */
export const MAX_FRAME_BYTES = 1024 * 1024;
export const MAX_LISTED_ERRORS = 42;
export const MAX_DIVIDER = 1_000_000;
/** A tree of 140,000 paths takes about 12 MiB. */
export const MAX_REPLY_BYTES = 96 * 1024 * 1024;
