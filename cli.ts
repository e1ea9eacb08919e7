#!/usr/bin/env node
import type * as Main from './src/commands/process.js';
import { loadBundle } from './src/system/code-cache.js';

const { exports, saveCache } = loadBundle<typeof Main>('main');
void exports.runAsProcess(saveCache);
