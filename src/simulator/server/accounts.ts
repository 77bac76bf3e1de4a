import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { UserGroup } from '../../protocol/enums';
import type { Clock } from '../../support/clock';

export const TOKEN_LIFETIME_MS = 5 * 60_000;
const MAX_TOKENS = 10_000;
const TOKEN_FORM = /^[0-9a-f]{32}$/;

export interface Account {
  username: string;
  password: string;
  /** 3 (administrator, the default) reads, writes and saves; 7 (operator) writes inputs; 15 (monitor) reads. */
  group?: number;
}

export function newSecret(): string {
  return randomBytes(16).toString('hex');
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Who may log in, and the tokens that stand for their logins. With no accounts, login is disabled. */
export class Accounts {
  private readonly tokens = new Map<string, { group: number; expires: number }>();

  constructor(
    private readonly accounts: readonly Account[],
    private readonly clock: Clock,
  ) {}

  /** The group of a client that has not logged in. */
  get anonymousGroup(): number | undefined {
    return this.accounts.length === 0 ? UserGroup.SYSTEM : undefined;
  }

  logIn(username: string, password: string): number | undefined {
    const account = this.accounts.find((each) => each.username === username);
    if (!account || !timingSafeEqual(digest(account.password), digest(password))) return this.anonymousGroup;
    return account.group ?? UserGroup.ADMINISTRATOR;
  }

  issueToken(group: number): string {
    const now = this.clock.now();
    for (const [token, { expires }] of this.tokens) {
      if (expires > now && this.tokens.size < MAX_TOKENS) break;
      this.tokens.delete(token);
    }
    const token = newSecret();
    this.tokens.set(token, { group, expires: now + TOKEN_LIFETIME_MS });
    return token;
  }

  restore(token: string): number | undefined {
    const known = this.tokens.get(token);
    if (known && known.expires > this.clock.now()) return known.group;
    // With login disabled a controller takes the tokens of its earlier runs, though not arbitrary text.
    return TOKEN_FORM.test(token) ? this.anonymousGroup : undefined;
  }

  revoke(token: string): void {
    this.tokens.delete(token);
  }

  revokeAll(): void {
    this.tokens.clear();
  }
}
