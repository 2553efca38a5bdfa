/** The part of @stellar/js-xdr that is used here; the package ships no types. */
declare module '@stellar/js-xdr' {
  export interface Reader {
    remainingBytes(): number;
    /** Reads `size` bytes and their padding. The result shares memory with the source. */
    read(size: number): Buffer;
    readInt32BE(): number;
    readUInt32BE(): number;
    readBigInt64BE(): bigint;
    readBigUInt64BE(): bigint;
    readFloatBE(): number;
    readDoubleBE(): number;
  }

  export interface Writer {
    finalize(): Buffer;
    /** Writes `size` bytes and their padding. */
    write(value: Buffer, size: number): void;
    writeInt32BE(value: number): void;
    writeUInt32BE(value: number): void;
    writeBigInt64BE(value: bigint): void;
    writeBigUInt64BE(value: bigint): void;
    writeFloatBE(value: number): void;
    writeDoubleBE(value: number): void;
  }

  const xdr: {
    XdrReader: new (source: Buffer) => Reader;
    XdrWriter: new (initialSize: number) => Writer;
  };
  export default xdr;
}
