const VOWELS = 'aeiouy';
const CONSONANTS = 'bcdfghklmnprstvzx';

/** Antti Huima's Bubble Babble encoding: each two bytes give five letters, with a running checksum in the vowels. */
export function bubbleBabble(bytes: Buffer): string {
  const vowel = (index: number): string => VOWELS.charAt(index % 6);
  let text = 'x';
  let seed = 1;
  for (let at = 0; ; at += 2) {
    const [first, second] = [bytes[at], bytes[at + 1]];
    const sixths = Math.floor(seed / 6);
    if (first === undefined) return `${text}${vowel(seed)}x${vowel(sixths)}x`;
    text += vowel((first >> 6) + seed) + CONSONANTS.charAt((first >> 2) & 15) + vowel((first & 3) + sixths);
    if (second === undefined) return `${text}x`;
    text += `${CONSONANTS.charAt(second >> 4)}-${CONSONANTS.charAt(second & 15)}`;
    seed = (seed * 5 + first * 7 + second) % 36;
  }
}
