/** Generators for the fuzzing of file readers. */
import fc from 'fast-check';

/** Text made of these pieces. */
export function pieces(...choices: string[]): fc.Arbitrary<string> {
  return fc.array(fc.constantFrom(...choices), { maxLength: 8 }).map((chosen) => chosen.join(''));
}

/** A sound file with a few bytes overwritten, removed or inserted, a stretch repeated, or its end cut off. */
export function damaged(files: fc.Arbitrary<Buffer>): fc.Arbitrary<Buffer> {
  const harm = fc.record({
    kind: fc.constantFrom('overwrite', 'overwrite', 'remove', 'insert', 'repeat', 'cut'),
    place: fc.noBias(fc.nat()),
    bytes: fc.uint8Array({ minLength: 1, maxLength: 4 }),
  });
  return fc.tuple(files, fc.array(harm, { minLength: 1, maxLength: 3 })).map(([sound, harms]) =>
    harms.reduce((file, { kind, place, bytes }) => {
      const at = place % (file.length + 1);
      const rest = {
        overwrite: [bytes, file.subarray(at + bytes.length)],
        remove: [file.subarray(at + bytes.length)],
        insert: [bytes, file.subarray(at)],
        repeat: [...Array(2000).fill(file.subarray(at, at + bytes.length)), file.subarray(at)],
        cut: [],
      }[kind];
      return Buffer.concat([file.subarray(0, at), ...rest]);
    }, sound),
  );
}
