import type { Tag, TagProblem } from '../../../src/protocol/tags';
import { treeAskerOf } from '../../kit/editor/server';
import { MAX_CHECKED_TAGS, type TagRoutes } from '../api';

const ask = treeAskerOf<TagRoutes>();

/** How tags fit the connection's tree. Answers are kept, so an edit asks about its own row only. */
export class TagCheck {
  private readonly answers = new Map<string, TagProblem | undefined>();

  constructor(private readonly connection: string) {}

  known(tags: readonly Tag[]): TagProblem[] {
    return tags.flatMap((tag) => this.answers.get(JSON.stringify(tag)) ?? []);
  }

  async ask(tags: readonly Tag[], isWanted: () => boolean): Promise<void> {
    const open = tags.filter((tag) => !this.answers.has(JSON.stringify(tag)));
    while (open.length > 0 && isWanted()) {
      const batch = open.splice(0, MAX_CHECKED_TAGS);
      const problems = await ask('checkTags', { connection: this.connection, tags: batch });
      const byRow = new Map(problems.map((problem) => [problem.row, problem]));
      for (const tag of batch) this.answers.set(JSON.stringify(tag), byRow.get(tag.row));
    }
  }
}
