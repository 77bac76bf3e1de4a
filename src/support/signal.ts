export type Unsubscribe = () => void;

/** One kind of event, with any number of listeners. */
export class Signal<T = void> {
  // Replaced rather than changed, so that a listener may come or go during emit.
  private listeners: readonly { call: (value: T) => void; active: boolean }[] = [];

  on(call: (value: T) => void): Unsubscribe {
    const listener = { call, active: true };
    this.listeners = [...this.listeners, listener];
    return () => {
      listener.active = false;
      this.listeners = this.listeners.filter((other) => other !== listener);
    };
  }

  emit(value: T): void {
    for (const listener of this.listeners) if (listener.active) listener.call(value);
  }

  get size(): number {
    return this.listeners.length;
  }
}
