/** The world's time. A sequence begins three hours before the clocks of Oslo go forward. */
export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const START = Date.parse('2027-03-27T22:00:00Z');
export const ZONE = 'Europe/Oslo';

export const hourOf = (time: number) => Math.floor((time - START) / HOUR);
export const instantOf = (hour: number) => new Date(START + hour * HOUR).toISOString().replace('.000', '');
export const clockOf = (time: number) => new Date(time).toISOString().slice(11, 19);

/** What the clocks of Oslo show. They skip 2. */
export const localHourOf = (hour: number) => (hour + (hour < 3 ? 23 : 24) + 24) % 24;
