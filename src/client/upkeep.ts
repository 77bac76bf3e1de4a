import { Status } from '../protocol/enums';
import { toMcxError } from '../protocol/errors';
import { statusOf } from '../protocol/messages';
import { every, type Clock, type Timer } from '../support/clock';
import type { Connection } from './connection';
import { fetchTreeHash } from './handshake';

const TOKEN_REFRESH_MS = 30_000;
const TREE_CHECK_MS = 5000;
const TIMEOUTS_UNTIL_HUNG = 2;

export interface UpkeepEvents {
  token(token: string): void;
  expired(): void;
  treeChanged(): void;
}

/** The chores of an open session: a fresh token, an unchanged tree, and an application that still answers. */
export class Upkeep {
  private readonly timers: Timer[];
  private hadToken = false;
  private refreshing = false;
  private timeouts = 0;
  private stopped = false;

  constructor(
    private readonly connection: Connection,
    private readonly treeHash: number,
    clock: Clock,
    private readonly events: UpkeepEvents,
  ) {
    this.timers = [
      every(clock, TOKEN_REFRESH_MS, () => this.refreshToken()),
      every(clock, TREE_CHECK_MS, () => this.checkTree()),
    ];
    connection.refused.on((status) => {
      if (this.stopped) return;
      // PERMISSION_DENIED may be about one parameter or about the whole session. Asking for a token tells which.
      if (status === Status.USER_NOT_LOGGED_IN) events.expired();
      else this.refreshToken();
    });
    this.refreshToken();
  }

  stop(): void {
    this.stopped = true;
    for (const timer of this.timers) timer.cancel();
  }

  private refreshToken(): void {
    if (this.refreshing) return;
    this.refreshing = true;
    const request = { type: 'GetSessionTokenMsg', body: {} } as const;
    this.connection.requests.send({ request, action: () => 'give a token', background: true }).then(
      (reply) => {
        this.refreshing = false;
        const status = statusOf(reply);
        if (this.stopped) return;
        if (reply.type === 'SessionTokenMsg' && status <= Status.READ_ONLY_MODE && reply.body.token !== '') {
          this.hadToken = true;
          this.events.token(reply.body.token);
        } else if (this.hadToken && (status === Status.USER_NOT_LOGGED_IN || status === Status.PERMISSION_DENIED)) {
          this.events.expired();
        }
      },
      () => (this.refreshing = false),
    );
  }

  private checkTree(): void {
    fetchTreeHash(this.connection.requests).then(
      (hash) => {
        this.timeouts = 0;
        if (!this.stopped && hash !== undefined && hash !== this.treeHash) this.events.treeChanged();
      },
      (error: unknown) => {
        // NNG answers pings from threads of its own, so they go on while the application hangs.
        const unexplained = toMcxError(error).code === 'TIMEOUT' && !this.connection.busy.likely;
        if (unexplained && ++this.timeouts >= TIMEOUTS_UNTIL_HUNG) {
          this.connection.abort('the controller answers pings but no requests');
        }
      },
    );
  }
}
