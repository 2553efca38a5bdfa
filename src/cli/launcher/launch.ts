#!/usr/bin/env node
/** What is installed as `acmsctl`. The program itself begins in main.ts. */
import { runProgram } from './compiled.js';

runProgram(import.meta.dirname);
