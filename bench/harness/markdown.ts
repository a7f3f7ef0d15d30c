type Row = readonly string[];

/** The first column is set to the left, and the figures to the right. */
export function table(header: Row, rows: readonly Row[]): string {
  const widths = header.map((_, i) =>
    Math.max(3, ...[header, ...rows].map((row) => row[i]!.length)),
  );
  const rule = widths.map((width, i) => '-'.repeat(width - 1) + (i === 0 ? '-' : ':'));
  const pad = (cell: string, i: number): string =>
    i === 0 ? cell.padEnd(widths[i]!) : cell.padStart(widths[i]!);
  return [header, rule, ...rows].map((row) => `| ${row.map(pad).join(' | ')} |`).join('\n');
}

/** Three digits, or all of the whole ones. What was not measured is a dash. */
export function figure(value: number | undefined, unit: string): string {
  if (!value || !Number.isFinite(value)) return '–';
  return (value >= 100 ? value.toFixed(0) : value.toPrecision(3)) + unit;
}

export function ratio(a: number | undefined, b: number | undefined): number {
  return (a ?? NaN) / (b ?? NaN);
}
