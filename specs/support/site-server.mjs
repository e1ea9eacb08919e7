// A site with one page and one redirect, on a free port of this machine.
import http from 'node:http';

const server = http.createServer((request, response) => {
  if (request.url === '/guide') response.writeHead(200, { 'content-type': 'text/html' }).end('<h1 id="install">');
  else if (request.url === '/old') response.writeHead(301, { location: '/guide' }).end();
  else response.writeHead(404).end();
});
server.listen(0, '127.0.0.1', () => console.log(`listening on port ${server.address().port}`));
