/** The part of Node-RED's editor API that this package uses. The published typings lag behind it. */

export interface EditedNode {
  id: string;
  type: string;
  name?: string;
  [property: string]: unknown;
}

export interface Property {
  value: unknown;
  type?: string;
  required?: boolean;
  validate?(this: EditedNode, value: unknown, context: { label?: string }): boolean | string;
}

export interface CodeEditor {
  getValue(): string;
  setValue(text: string, cursor?: number): void;
  on(event: 'change', listener: () => void): void;
  resize(): void;
  destroy(): void;
  getSession(): { setAnnotations?(annotations: unknown[]): void; getUndoManager?(): { reset(): void } };
  /** Monaco only. */
  getModel?(): unknown;
}

export interface Tabs {
  addTab(tab: { id: string; label: string }): void;
  activateTab(id: string): void;
  resize(): void;
}

interface Notification {
  close(): void;
}

export interface Button {
  text: string;
  class?: string;
  id?: string;
  click(): void;
}

interface Red {
  _(key: string, values?: Record<string, unknown>): string;
  nodes: {
    registerType(type: string, definition: object): void;
    node(id: string): EditedNode | undefined;
    id(): string;
    getType(type: string): { defaults?: Record<string, Property> } | undefined;
    import(nodes: EditedNode[], options: { markChanged: boolean }): { nodes: EditedNode[]; links: unknown[] };
    dirty(dirty?: boolean): boolean;
    eachConfig(visit: (node: EditedNode) => void): void;
  };
  events: Record<'on' | 'off', (event: 'nodes:add' | 'deploy', listener: (node: EditedNode) => void) => void>;
  clipboard: { copyText(text: string, near: JQuery, messageKey: string): boolean };
  contextMenu: { show(menu: { x: number; y: number; options: { label: string; onselect(): void }[] }): void };
  history: { push(event: object): void };
  view: {
    scale(): number;
    redraw(all: boolean): void;
    select(selection: { nodes: EditedNode[] }): void;
    focus(): void;
  };
  workspaces: { active(): string | 0; isLocked(): boolean };
  editor: {
    editConfig(property: string, type: string, id: string): void;
    validateNode(node: EditedNode): void;
    createEditor(options: {
      id: string;
      mode: string;
      value: string;
      focus?: boolean;
      foldingStrategy?: string;
    }): CodeEditor;
  };
  notify(
    content: string | JQuery,
    options?: { type?: string; modal?: boolean; fixed?: boolean; buttons?: Button[] },
  ): Notification;
  sidebar: { addTab(tab: object): void; removeTab(id: string): void; show(id: string): void };
  utils: { getNodeLabel(node: EditedNode, fallback: string): string };
  tabs: { create(options: { element: JQuery; scrollable: boolean; onchange(tab: { id: string }): void }): Tabs };
  tray: { show(options: object): void; close(closed?: () => unknown): void };
  user: { hasPermission(permission: string): boolean };
}

export const RED = (window as unknown as { RED: Red }).RED;

declare global {
  interface JQuery {
    editableList(optionsOrMethod: object | 'items'): JQuery;
    editableList(method: 'addItem' | 'addItems' | 'removeItem' | 'empty' | 'height', value?: unknown): void;
    treeList(optionsOrMethod: object | string, value?: unknown): JQuery;
    typedInput(options: { types: string[]; typeField: JQuery }): JQuery;
    searchBox(optionsOrMethod: object | string, value?: unknown): JQuery;
    autoComplete(optionsOrMethod: object | 'destroy'): JQuery;
    autoComplete(method: 'instance'): object | undefined;
  }
}

/** A string from this package's catalogue. It is text, so never insert it as HTML. */
export function t(key: string, values: Record<string, string | number> = {}): string {
  // Filled in here, since i18next would escape the values and expand any references that they hold.
  const template = RED._(`node-red-contrib-motorcortex/motorcortex:${key}`);
  return template.replace(/\{(\w+)\}/g, (mark, name: string) => String(values[name] ?? mark));
}
