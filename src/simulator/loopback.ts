/** The simulator listens, and sends, nowhere else. */
export const LOOPBACK = '127.0.0.1';
