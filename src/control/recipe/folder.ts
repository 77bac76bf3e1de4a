import { mkdir, readdir, readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { MemoryBudget } from '../../config/memory-budget';
import { kindOf, readTextFile } from '../../config/text-file';
import { McxError } from '../../protocol/errors';
import { writeAtomically } from '../../support/atomic-file';
import { listDiagnostics, type Diagnostic } from '../../support/json-document';
import { messageOf, quote } from '../../support/text';
import { formatRecipe, MAX_RECIPE_BYTES, parseRecipe, type Recipe } from './format';
import { Line } from './line';
import { fileNameOf } from './names';

const PREVIOUS = 'previous';
/** By folder, since nodes on different connections may share one. */
const lines = new Map<string, Line>();

/** The recipe files of one folder. Whatever is replaced or deleted goes to its subfolder `previous`. */
export class RecipeFolder {
  private readonly line: Line;

  constructor(private readonly path: string) {
    this.line = lines.get(path) ?? new Line();
    lines.set(path, this.line);
  }

  read(name: string): Promise<Recipe> {
    return this.inLine(`read the recipe ${quote(name)}`, () => this.load(this.existingFile(name)));
  }

  write(recipe: Recipe): Promise<void> {
    return this.inLine(`save the recipe ${quote(recipe.name)}`, async () => {
      const [file, text] = [fileNameOf(recipe.name), formatRecipe(recipe)];
      // What could not be read again must not replace what can.
      if (Buffer.byteLength(text) > MAX_RECIPE_BYTES) throw new Error(`it is over ${MAX_RECIPE_BYTES / 2 ** 20} MiB`);
      new MemoryBudget().spendOn(text);
      const before = kindOf(join(this.path, file)) === 'file' ? await readFile(join(this.path, file)) : undefined;
      // A second press of the button must not push out the one before.
      if (before?.equals(Buffer.from(text))) return;
      if (before) await writeAtomically(join(this.path, PREVIOUS), file, before);
      await writeAtomically(this.path, file, text);
    });
  }

  delete(name: string): Promise<void> {
    return this.inLine(`delete the recipe ${quote(name)}`, async () => {
      const file = this.existingFile(name);
      await mkdir(join(this.path, PREVIOUS), { recursive: true });
      await rename(join(this.path, file), join(this.path, PREVIOUS, file));
    });
  }

  /** `leftOut` is told why a file is not listed. */
  list(leftOut: (reason: string) => void): Promise<string[]> {
    return this.inLine('list the recipes', async () => {
      const files = kindOf(this.path) === 'missing' ? [] : await readdir(this.path);
      const names = files.flatMap((file) => {
        try {
          return /^[^.].*\.json$/i.test(file) ? [this.nameIn(file)] : [];
        } catch (error) {
          leftOut(`A file is left out of the recipes. ${messageOf(error)}`);
          return [];
        }
      });
      return names.sort(new Intl.Collator('en', { numeric: true }).compare);
    });
  }

  private nameIn(file: string): string {
    const stem = file.slice(0, -'.json'.length);
    if (fileNameOf(stem) === file) return stem;
    const name = this.load(file).name.normalize();
    if (fileNameOf(name) === file) return name;
    throw new Error(`Rename ${quote(file)} with only a to z, digits, "-" and "_" before ".json".`);
  }

  private existingFile(name: string): string {
    const file = fileNameOf(name);
    if (kindOf(join(this.path, file)) !== 'missing') return file;
    throw new McxError('FAILED_TO_OPEN_FILE', `There is no recipe ${quote(name)} in ${quote(this.path)}.`);
  }

  /** Even a warning refuses the file: text in a guessed encoding could be written wrong. */
  private load(name: string): Recipe {
    const diagnostics: Diagnostic[] = [];
    const file = { path: join(this.path, name), name, maxBytes: MAX_RECIPE_BYTES, budget: new MemoryBudget() };
    const recipe = readTextFile(file, diagnostics, (text) => parseRecipe(text, name))?.recipe;
    if (recipe && diagnostics.length === 0) return recipe;
    throw new McxError('INVALID_DEFINITION', listDiagnostics(diagnostics));
  }

  private inLine<T>(action: string, job: () => T | Promise<T>): Promise<T> {
    return this.line.run(job).catch((error: unknown) => {
      if (error instanceof McxError) throw error;
      throw new McxError('FAILED_TO_OPEN_FILE', `Cannot ${action}: ${messageOf(error)}.`);
    });
  }
}
