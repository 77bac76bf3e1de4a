import type { PathEntry } from '../api';

/** A type of our own, since Node-RED takes plain text that is dropped on the canvas for a flow to import. */
const DRAG_TYPE = 'application/x-motorcortex-path';

export interface DraggedPath {
  connection: string;
  entry: PathEntry;
}

/** Kept here rather than in the event, so that nothing dragged in from another page is taken. */
let dragged: DraggedPath | undefined;

export function makeDraggable(row: JQuery, path: () => DraggedPath): void {
  row.attr('draggable', 'true').on({
    dragstart({ originalEvent }: JQuery.TriggeredEvent) {
      dragged = path();
      (originalEvent as DragEvent).dataTransfer?.setData(DRAG_TYPE, dragged.entry.path);
    },
    dragend: () => void (dragged = undefined),
  });
}

/** Returns what ends it. */
export function acceptPaths(target: JQuery, dropped: (path: DraggedPath, event: DragEvent) => void): () => void {
  const handle = ({ originalEvent }: JQuery.TriggeredEvent): void => {
    const event = originalEvent as DragEvent | undefined;
    if (!dragged || !event?.dataTransfer?.types.includes(DRAG_TYPE)) return;
    event.preventDefault();
    event.dataTransfer.dropEffect = 'copy';
    if (event.type === 'drop') dropped(dragged, event);
  };
  target.on('dragenter dragover drop', handle);
  return () => void target.off('dragenter dragover drop', handle);
}
