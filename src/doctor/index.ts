export { makeCaptureFolder, saveCapture, Transcript } from './capture.js';
export { Census } from './census.js';
export { Doctor } from './doctor.js';
export { diagnosesText } from './text.js';
