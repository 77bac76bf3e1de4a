import { existsSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join, posix, relative, sep } from 'node:path';
import type { Rule } from 'eslint';
import ts from 'typescript';

const ROOT = join(__dirname, '..');

/** What each layer of src/ may import. A folder that is not listed may import no other. */
const LAYERS: Record<string, string[]> = {
  support: [],
  protocol: ['support'],
  fsm: ['support', 'protocol'],
  links: ['support', 'protocol'],
  config: ['support', 'protocol', 'links'],
  client: ['support', 'protocol', 'config', 'links'],
  simulator: ['support', 'protocol', 'config', 'links', 'fsm'],
  control: ['support', 'protocol', 'config', 'links', 'fsm', 'client', 'simulator'],
  library: ['support', 'protocol', 'config', 'links', 'fsm', 'client', 'simulator', 'control'],
  cli: ['support', 'protocol', 'config', 'links', 'fsm', 'client', 'simulator', 'control'],
};

const ENTRY = /^nodes\/(index|editor)\.ts$/;
const NODE_RED = /^@?node-red/;
const BROWSER_CODE = /^nodes\/([^/]+\/)?editor(\.ts$|\/)/;
const SERVER_CODE = /^(nodes\/(index\.ts$|[^/]+\/runtime(\.ts$|\/))|ws$)/;

interface Import {
  /** A file, from the root of the project, or a package. */
  target: string;
  isFile: boolean;
  typesOnly: boolean;
  position: number;
}

function resolve(from: string, specifier: string): string {
  const path = posix.join(posix.dirname(from), specifier).replace(/\.[jt]s$|\/$/, '');
  return [`${path}.ts`, `${path}/index.ts`].find((file) => existsSync(join(ROOT, file))) ?? `${path}.ts`;
}

function specifierOf(node: ts.Node): [specifier: ts.Node | undefined, typesOnly: boolean] {
  if (ts.isImportDeclaration(node))
    return [node.moduleSpecifier, node.importClause?.phaseModifier === ts.SyntaxKind.TypeKeyword];
  if (ts.isExportDeclaration(node)) return [node.moduleSpecifier, node.isTypeOnly];
  if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) return [node.argument.literal, true];
  if (ts.isExternalModuleReference(node)) return [node.expression, false];
  const loads = ts.isCallExpression(node) && ['import', 'require'].includes(node.expression.getText());
  return [loads ? node.arguments[0] : undefined, false];
}

function importsOf(file: string, text: string): Import[] {
  const imports: Import[] = [];
  const visit = (node: ts.Node): void => {
    const [specifier, typesOnly] = specifierOf(node);
    if (specifier && ts.isStringLiteralLike(specifier)) {
      const isFile = specifier.text.startsWith('.');
      const target = isFile ? resolve(file, specifier.text) : specifier.text;
      imports.push({ target, isFile, typesOnly, position: specifier.getStart() });
    }
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
  return imports;
}

function wrongDirection(file: string, { target, isFile }: Import): string | undefined {
  const [top, folder = ''] = file.split('/');
  if (!isFile) return top === 'src' && NODE_RED.test(target) ? 'src/ knows nothing of Node-RED.' : undefined;
  const [targetTop, targetFolder = ''] = target.split('/');
  if (top === 'src') {
    const layers = file === 'src/index.ts' ? Object.keys(LAYERS) : [folder, ...(LAYERS[folder] ?? [])];
    const allowed = targetTop === 'src' && layers.includes(targetFolder);
    return allowed ? undefined : `src/${folder} may not import ${target}.`;
  }
  if (targetTop === 'src' || (targetTop === 'nodes' && (ENTRY.test(file) || [folder, 'kit'].includes(targetFolder))))
    return undefined;
  return `nodes/${folder} may not import ${target}. What nodes share belongs in the kit or in src/.`;
}

/** The server code that loading this would load. A file that leads to none is pure, and both sides may use it. */
function serverCodeBehind({ target, isFile, typesOnly }: Import, seen = new Set<string>()): string | undefined {
  // Browser code answers for its own imports.
  if (typesOnly || seen.has(target) || BROWSER_CODE.test(target)) return undefined;
  seen.add(target);
  if (SERVER_CODE.test(target) || NODE_RED.test(target) || isBuiltin(target)) return target;
  if (!isFile || !existsSync(join(ROOT, target))) return undefined;
  return importsOf(target, readFileSync(join(ROOT, target), 'utf8'))
    .map((next) => serverCodeBehind(next, seen))
    .find((found) => found !== undefined);
}

function wrongSide(file: string, imported: Import): string | undefined {
  if (BROWSER_CODE.test(file)) {
    const found = serverCodeBehind(imported);
    return found && `Browser code may take only types from server code, and this loads ${found}.`;
  }
  const loadsBrowserCode = !imported.typesOnly && BROWSER_CODE.test(imported.target);
  return loadsBrowserCode ? 'Server code may take only types from browser code.' : undefined;
}

/** Holds the direction of imports in src/ and nodes/, and keeps browser code and server code apart. */
export const importRule: Rule.RuleModule = {
  meta: { type: 'problem', schema: [] },
  create: (context) => ({
    Program(): void {
      const { filename, sourceCode } = context;
      const file = relative(ROOT, filename).replaceAll(sep, '/');
      for (const imported of importsOf(file, sourceCode.text)) {
        const message = wrongDirection(file, imported) ?? wrongSide(file, imported);
        if (message) context.report({ message, loc: sourceCode.getLocFromIndex(imported.position) });
      }
    },
  }),
};
