#!/usr/bin/env node
import { runAsProcess } from './src/commands/process.js';

await runAsProcess();
