import type { Sample } from '../../client/streaming/sample';

const CHUNK_BYTES = 64 * 1024;

/** The latest frames, undecoded. Each is copied, since a frame is a view of a whole socket read and keeps it alive. */
export class Ring {
  private slots: (Sample | undefined)[] = [];
  private head = 0;
  private chunk = new Uint8Array(0);
  private used = 0;

  get length(): number {
    return this.slots.length - this.head;
  }

  get oldest(): Sample | undefined {
    return this.slots[this.head];
  }

  get newest(): Sample | undefined {
    return this.slots.at(-1);
  }

  /** The copy stays readable after it has left the ring. */
  add({ timestamp, missed, layout, views }: Sample): Sample {
    const copy = { timestamp, missed, layout, views: views.map((view) => this.copy(view)) };
    this.slots.push(copy);
    return copy;
  }

  dropOldest(): void {
    this.slots[this.head++] = undefined;
    if (this.head >= this.length) [this.slots, this.head] = [this.all(), 0];
  }

  all(): Sample[] {
    return this.slots.slice(this.head) as Sample[];
  }

  private copy({ buffer, byteOffset, byteLength }: DataView): DataView {
    if (this.used + byteLength > this.chunk.length) {
      this.chunk = new Uint8Array(byteLength * Math.ceil(CHUNK_BYTES / byteLength));
      this.used = 0;
    }
    const at = this.used;
    this.chunk.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    this.used += byteLength;
    return new DataView(this.chunk.buffer, at, byteLength);
  }
}
