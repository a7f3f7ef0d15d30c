declare module 'seek-bzip' {
  interface Input {
    /** Asked only for the four bytes that start a stream. */
    read(buffer: Buffer): number;
    readByte(): number;
    seek(position: number): void;
  }
  const bunzip: { decodeBlock(input: Input, bitPosition: number): Buffer };
  export default bunzip;
}
