import type { ActiveError } from '../../protocol/standard-application';
import type { AlarmTexts } from './alarm-texts';
import { UNREADABLE } from './condition';

export interface Alarm extends ActiveError {
  levelName: string;
  text: string;
  /** Unix milliseconds of controller time. */
  firstSeen: number;
}

export type AlarmChange = Alarm & { active: boolean };

const keyOf = ({ level, code, subsystem, info }: ActiveError): string => [level, code, subsystem, info].join();

/** EMERGENCY_STOP is "Emergency stop", and a level with only a number "Level 9". */
function levelInWords(level: string): string {
  return /^\d/.test(level) ? `Level ${level}` : level.charAt(0) + level.slice(1).toLowerCase().replaceAll('_', ' ');
}

/** Remembers a machine's errors from one look to the next, however long that takes. */
export class AlarmList {
  private readonly active = new Map<string, Alarm>();

  constructor(private readonly texts: AlarmTexts) {}

  /** `changes` has those that went, and then those that came. */
  update(errors: readonly ActiveError[], timestamp: number): { alarms: Alarm[]; changes: AlarmChange[] } {
    const changes: AlarmChange[] = [];
    const listed = new Set(errors.map(keyOf));
    // A list that cannot be read is no proof that anything has gone.
    const readable = !errors.some(({ level }) => level === UNREADABLE);
    for (const [key, alarm] of this.active) {
      if (!readable || listed.has(key)) continue;
      this.active.delete(key);
      changes.push({ ...alarm, active: false });
    }
    const alarms = errors.map((error) => {
      const known = this.active.get(keyOf(error));
      if (known) return known;
      const alarm = { ...error, levelName: levelInWords(error.level), text: this.textOf(error), firstSeen: timestamp };
      this.active.set(keyOf(error), alarm);
      changes.push({ ...alarm, active: true });
      return alarm;
    });
    return { alarms, changes };
  }

  private textOf({ level, code, subsystem }: ActiveError): string {
    if (level === UNREADABLE) return "The controller's error list cannot be read";
    return this.texts(code, subsystem) ?? `Code ${code}`;
  }
}
