/** A barcode as a GTIN (an EAN, UPC or ISBN-13), if it is one. Shops also keep codes of their own in that field. */
export function gtinOf(barcode: string | null): string | undefined {
  const digits = barcode?.replace(/[ -]/g, '') ?? '';
  if (!/^(?:\d{8}|\d{12,14})$/.test(digits)) return undefined;
  const sum = [...digits].reverse().reduce((total, digit, i) => total + Number(digit) * (i % 2 === 0 ? 1 : 3), 0);
  return sum > 0 && sum % 10 === 0 ? digits : undefined;
}
