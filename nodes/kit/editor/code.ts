import { errorsIn, type Diagnostic } from '../../../src/support/json-document';
import { RED, t, type CodeEditor } from './red';
import { element, say } from './widgets';

interface Monaco {
  editor: { setModelMarkers(model: unknown, owner: string, markers: object[]): void };
  typescript?: MonacoTypeScript;
  languages: { typescript?: MonacoTypeScript };
}
interface MonacoTypeScript {
  javascriptDefaults?: { addExtraLib(source: string, name: string): { dispose(): void } };
}

const MONACO_SEVERITY = { error: 8, warning: 4 };
const monaco = (): Monaco | undefined => (window as { monaco?: Monaco }).monaco;
let editors = 0;

/** Node-RED's code editor, which is Monaco or Ace, in an element that is already on the page. */
export class Code {
  private readonly editor: CodeEditor;
  private filling = false;

  constructor(container: JQuery, language: 'json' | 'nrjavascript', text: string, typed?: () => void) {
    const id = `mcx-code-${++editors}`;
    container.append(element('div', 'node-text-editor mcx-code').attr('id', id));
    // Folding by syntax asks a worker, and Node-RED 4's Monaco throws if the answer comes after the dialog has closed.
    const foldingStrategy = 'indentation';
    const mode = `ace/mode/${language}`;
    this.editor = RED.editor.createEditor({ id, mode, value: text, focus: false, foldingStrategy });
    this.forgetHistory();
    this.editor.on('change', () => this.filling || typed?.());
  }

  get text(): string {
    return this.editor.getValue();
  }

  set text(text: string) {
    this.filling = true;
    this.editor.setValue(text, -1);
    this.forgetHistory();
    this.filling = false;
  }

  mark(diagnostics: readonly Diagnostic[]): void {
    const model = this.editor.getModel?.();
    if (!model) {
      this.editor.getSession().setAnnotations?.(
        diagnostics.map(({ line, column, message, severity }) => ({
          row: line - 1,
          column,
          text: message,
          type: severity,
        })),
      );
      return;
    }
    const lines = this.text.split(/\r\n?|\n/);
    const markers = diagnostics.map(({ line, column, message, severity }) => {
      const word = /^("[^"]*"|\w+)/.exec(lines[line - 1]?.slice(column - 1) ?? '')?.[0] ?? ' ';
      return {
        startLineNumber: line,
        endLineNumber: line,
        startColumn: column,
        endColumn: column + word.length,
        message,
        severity: MONACO_SEVERITY[severity],
      };
    });
    monaco()?.editor.setModelMarkers(model, 'motorcortex', markers);
  }

  resize(): void {
    this.editor.resize();
  }

  destroy(): void {
    this.editor.destroy();
  }

  /** Ace would let Ctrl+Z bring back the text of another tab. Monaco forgets by itself. */
  private forgetHistory(): void {
    if (!this.editor.getModel) this.editor.getSession().getUndoManager?.().reset();
  }
}

/** Tells Monaco of names that the code may use. Returns the function that takes them back. */
export function declareNames(declarations: string): () => void {
  const added = (monaco()?.typescript ?? monaco()?.languages.typescript)?.javascriptDefaults?.addExtraLib(
    declarations,
    'motorcortex.d.ts',
  );
  return () => added?.dispose();
}

export function listDiagnostics(list: JQuery, diagnostics: readonly Diagnostic[], whenNone: string): void {
  const lineOf = ({ severity, line, message }: Diagnostic): JQuery =>
    say(element('div'), severity === 'error' ? 'bad' : 'warning', t('code.fault', { line, message }));
  list.empty().append(diagnostics.length > 0 ? diagnostics.map(lineOf) : say(element('div'), 'good', whenNone));
}

/** For a property's `validate`: true, or the first error. */
export function validity(diagnostics: readonly Diagnostic[]): true | string {
  const [error] = errorsIn(diagnostics);
  return error ? t('code.fault', { line: error.line, message: error.message }) : true;
}

/** Tabs above a set of panes, of which one shows at a time. */
export function tabbed(
  container: JQuery,
  tabs: { id: string; label: string }[],
  changed: (id: string) => void,
): { select(id: string): void; resize(): void } {
  const strip = element('ul');
  container.append(element('div', 'mcx-tabs').append(strip));
  const created = RED.tabs.create({
    element: strip,
    scrollable: tabs.length > 2,
    onchange: ({ id }) => changed(id.replace(/^mcx-tab-/, '')),
  });
  for (const { id, label } of tabs) created.addTab({ id: `mcx-tab-${id}`, label });
  return { select: (id) => created.activateTab(`mcx-tab-${id}`), resize: () => created.resize() };
}
