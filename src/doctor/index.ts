export { makeCaptureFolder, saveCapture, Transcript } from './capture.js';
export { Doctor, type DoctorOptions } from './doctor.js';
export type { Diagnosis, Step } from './steps.js';
export { diagnosesText } from './text.js';
