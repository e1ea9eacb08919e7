import { loadBundle } from '../../system/code-cache.js';
import type * as Worker from './serve.js';

const { exports, saveCache } = loadBundle<typeof Worker>('worker');
exports.serve(saveCache);
