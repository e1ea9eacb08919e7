import { fork } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { packageFile } from '../../src/package-files.js';
import { unmark } from './loading.js';

/** The real yaml-language-server, spoken to as an editor would, with `root` as the workspace. */
export async function startLanguageServer(root: string, settings: object) {
  const program = packageFile('node_modules/yaml-language-server/bin/yaml-language-server');
  const child = fork(program, ['--node-ipc'], { execArgv: [] });
  const offline = { ...settings, schemaStore: { enable: false }, kubernetesCRDStore: { enable: false } };
  const send = (message: object) => child.send({ jsonrpc: '2.0', ...message });
  const events = new EventEmitter().setMaxListeners(0);
  const next = async (event: string) => (await once(events, event))[0];
  let requests = 0;

  child.on('message', ({ id, method, params, result }) => {
    if (method === undefined) events.emit(`reply ${id}`, result);
    else if (method === 'textDocument/publishDiagnostics') events.emit(params.uri, params.diagnostics);
    else if (id !== undefined)
      send({ id, result: params.items?.map(({ section }) => (section === 'yaml' ? offline : {})) ?? null });
    events.emit(method);
  });

  function request(method: string, params: object) {
    send({ id: ++requests, method, params });
    return next(`reply ${requests}`);
  }

  async function open(file: string, text: string) {
    const uri = pathToFileURL(path.join(root, file)).href;
    send({ method: 'textDocument/didOpen', params: { textDocument: { uri, text, languageId: 'yaml', version: 1 } } });
    return { uri, diagnostics: await next(uri) };
  }

  async function askAtMark(method: string, file: string, marked: string) {
    const { text, line, column } = unmark(marked);
    const { uri } = await open(file, text);
    return request(method, { textDocument: { uri }, position: { line: line - 1, character: column - 1 } });
  }

  const rootUri = pathToFileURL(root).href;
  await request('initialize', {
    processId: process.pid,
    capabilities: { workspace: { configuration: true } },
    rootUri,
  });
  send({ method: 'initialized', params: {} });
  await next('workspace/configuration');

  // Each call needs a file name of its own.
  return {
    diagnostics: async (file: string, text: string) => (await open(file, text)).diagnostics,
    complete: async (file: string, marked: string) => (await askAtMark('textDocument/completion', file, marked)).items,
    hover: async (file: string, marked: string) => (await askAtMark('textDocument/hover', file, marked)).contents.value,
    async stop() {
      child.kill();
      await once(child, 'exit');
    },
  };
}
