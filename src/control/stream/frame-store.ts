import type { Sample } from '../../client/streaming/sample';

/** Socket buffers of this size, held for a whole batch, make the garbage collector sweep the whole heap again and again. */
const WIDE_BYTES = 32 * 1024;

/** A frame is a view of a whole socket read, and keeps all of it alive. Copying every frame would cost a seventh more CPU. */
function isCostlyToHold({ buffer, byteLength }: DataView): boolean {
  return byteLength >= WIDE_BYTES || buffer.byteLength > 2 * byteLength;
}

/** Holds a batch's frames, with room that is used again and again for those that are better copied. */
export class FrameStore {
  private room = new Uint8Array(0);
  private used = 0;

  /** The result is valid until `reuse`. */
  keep(sample: Sample): Sample {
    if (!sample.views.some(isCostlyToHold)) return sample;
    const { timestamp, missed, layout, views } = sample;
    return { timestamp, missed, layout, views: views.map((view) => this.copy(view)) };
  }

  reuse(): void {
    this.used = 0;
  }

  private copy({ buffer, byteOffset, byteLength }: DataView): DataView {
    if (this.used + byteLength > this.room.length) {
      // Earlier copies stay where they are, and keep the smaller room alive until their batch is sent.
      this.room = new Uint8Array(Math.max(2 * this.room.length, byteLength));
      this.used = 0;
    }
    const at = this.used;
    this.room.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    this.used += byteLength;
    return new DataView(this.room.buffer, at, byteLength);
  }
}
