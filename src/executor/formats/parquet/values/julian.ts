// In its LEGACY rebase mode, Spark stores a day before 15 October 1582 as the day of the same name
// in the Julian calendar: 0001-01-01 is stored as 0000-12-30. Reading gives it its name back.
import { FileError } from '../../../../base/support/errors.ts';
import { floorDivide, NANOS_IN, type Instant } from './instants.ts';
import type { Column } from './options.ts';

/** Before this, that mode also gives every zone but UTC another offset than it really had. */
export const REBASED_BEFORE = Date.UTC(1900, 0, 1);

const FIRST_GREGORIAN_DAY = -141_427n;
/** 1 March of the year 0 in the Julian calendar, whose centuries are all equally long. */
const JULIAN_ORIGIN = -719_470n;
const JULIAN_CENTURY_DAYS = 36_525n;
const UTC = /^((Etc\/)?(UTC|GMT)|Z|\+00:00)$/;

export function fromJulian(instant: Instant, zone: string, { path, name }: Column): Instant {
  if (typeof instant === 'string' || instant >= BigInt(REBASED_BEFORE) * NANOS_IN.MILLIS) {
    return instant;
  }
  if (!UTC.test(zone)) {
    throw new FileError(
      `${path} has a timestamp before 1900 in ${name}, which Spark wrote by its old calendar in ` +
        `${zone}. Have Spark write it again with its rebase modes set to CORRECTED, or leave ` +
        'the column out with the columns option.',
    );
  }
  const day = floorDivide(instant, NANOS_IN.DAYS);
  if (day >= FIRST_GREGORIAN_DAY) return instant;
  // The calendars drift apart by a day in three centuries out of four.
  const century = floorDivide(day - JULIAN_ORIGIN, JULIAN_CENTURY_DAYS);
  return instant + (2n - century + floorDivide(century, 4n)) * NANOS_IN.DAYS;
}
