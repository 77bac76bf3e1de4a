/**
 * Room for copies of frames, used again and again. A received frame is a view of a whole socket read, which may be far
 * larger, and socket buffers that are held for long make the garbage collector stop the process to sweep the whole heap.
 */
export class FrameStore {
  private room = new Uint8Array(0);
  private used = 0;

  /** The copy is valid until `reuse`. */
  copy({ buffer, byteOffset, byteLength }: DataView): DataView {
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

  reuse(): void {
    this.used = 0;
  }
}
