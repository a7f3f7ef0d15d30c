import type { ScanFormat } from '../format.ts';
import type { SaveFormat } from '../save-format.ts';
import { splitText } from '../text/format.ts';
import { CSV_RULES, CSV_SAVE_RULES, type CsvFileOptions, type CsvSaveOptions } from './options.ts';
import { type Endings, scanQuotes, withQuoteStates } from './quote-scan.ts';
import { readCsv } from './read-csv.ts';
import { writeCsv } from './write-csv.ts';

export const csvScan: ScanFormat<CsvFileOptions> = {
  rules: CSV_RULES,
  takesPushdown: true,
  split: splitText,
  annotate: (partitions, { options, survey }) =>
    options.multiline === false
      ? partitions
      : withQuoteStates(partitions, (splits) => survey(splits) as Promise<Endings[]>),
  surveyor: scanQuotes,
  reader: readCsv,
};

export const csvSave: SaveFormat<CsvSaveOptions> = { rules: CSV_SAVE_RULES, writer: writeCsv };
