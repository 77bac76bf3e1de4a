import { decodeValue } from '../protocol/decode-value';
import type { Value } from '../protocol/elements';
import { encodeValue } from '../protocol/encode-value';
import { Kind } from '../protocol/enums';
import { McxError } from '../protocol/errors';
import { quote } from '../support/text';
import type { ParameterStore } from './parameter-store';

/** A module's way to a parameter of another. The path is looked up at each use, since that module may be replaced. */
export class RemoteParameter {
  private seen: Buffer | undefined;

  constructor(
    private readonly store: ParameterStore,
    private readonly path: string,
  ) {}

  get value(): Value {
    const parameter = this.store.require(this.path);
    return decodeValue(parameter.info, parameter.visible());
  }

  get changed(): boolean {
    const bytes = this.store.require(this.path).visible();
    if (this.seen?.equals(bytes)) return false;
    this.seen = Buffer.from(bytes);
    return true;
  }

  write(value: unknown): void {
    const parameter = this.store.require(this.path);
    if (parameter.info.paramType === Kind.OUTPUT) {
      throw new McxError('NOT_WRITABLE', `${quote(this.path)} is an output, which only its own module writes.`);
    }
    parameter.write(encodeValue(parameter.info, value));
  }
}
