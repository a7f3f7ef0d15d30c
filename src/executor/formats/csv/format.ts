import { checkHaveHeaders } from '../../../data/files/headerless.ts';
import { wantsFolderFields, withFolderTexts } from '../folder-fields.ts';
import type { ScanFormat } from '../format.ts';
import type { SaveFormat } from '../save-format.ts';
import { splitText } from '../text/format.ts';
import { readHeaders, withHeaderOf, type Header } from './folder-header.ts';
import { CSV_RULES, CSV_SAVE_RULES, type CsvFileOptions, type CsvSaveOptions } from './options.ts';
import { type Endings, scanQuotes, withQuoteStates } from './quote-scan.ts';
import { readCsv } from './read-csv.ts';
import { writeCsv } from './write-csv.ts';

export const csvScan: ScanFormat<CsvFileOptions> = {
  rules: CSV_RULES,
  subfolders: 'partitions',
  takesPushdown: true,
  listing: ({ header }) => (header === undefined ? { marksHeaderless: true } : {}),
  split: splitText,
  async annotate(partitions, { options, patterns, survey }) {
    checkHaveHeaders(partitions.flat());
    const surveyed =
      options.multiline === false || options.quote === ''
        ? partitions
        : await withQuoteStates(partitions, (splits) => survey(splits) as Promise<Endings[]>);
    return wantsFolderFields(partitions, options) ? withFolderTexts(surveyed, patterns) : surveyed;
  },
  surveyor: scanQuotes,
  reader: readCsv,
};

export const csvSave: SaveFormat<CsvSaveOptions> = {
  rules: CSV_SAVE_RULES,
  matching: {
    describer: readHeaders,
    withFolderTypes: (options, headers) => withHeaderOf(headers.at(-1) as Header, options),
  },
  writer: writeCsv,
};
