import * as z from 'zod';
import { captureSnapshot } from '../../src/client/capture';
import { McxError, toMcxError } from '../../src/protocol/errors';
import type { ParameterTree } from '../../src/protocol/tree';
import type { Host } from '../kit/runtime/host';
import { MAX_CHECKED_PATHS, MAX_PLOTTED_PATHS, MAX_WATCHED_PATHS, ROUTE_PREFIX, type Answer, type Routes } from '../kit/api';
import { borrowClient, browsableConnection, deployedConnection } from '../kit/runtime/borrowing';
import { checkDefinition, listMachines, viewMachine } from '../fsm/routes';
import { checkRules } from '../link/rules-route';
import { testConnection } from '../connection/test-route';
import { check, children, complete, search } from '../kit/runtime/tree-routes';
import { Watchers } from './watchers';
import { write } from './write-route';

const short = z.string().max(2000);
const draft = z.record(z.string(), z.unknown());
const on = z.object({ connection: short });

export function registerAdminRoutes(host: Host): void {
  const { RED } = host;
  const watchers = new Watchers(host.clock);

  function route<Name extends keyof Routes>(
    name: Name,
    access: 'read' | 'write',
    input: z.ZodType<Routes[Name]['in']>,
    handle: (request: Routes[Name]['in']) => Routes[Name]['out'] | Promise<Routes[Name]['out']>,
  ): void {
    const answer = async (isJson: boolean, body: unknown): Promise<Answer<Routes[Name]['out']>> => {
      try {
        // Any web page can post a form to a Node-RED that has no login. It cannot post JSON.
        const request = isJson ? input.safeParse(body).data : undefined;
        if (request === undefined) throw new McxError('INVALID_VALUE', 'The request is not JSON of the right form.');
        return { result: await handle(request) };
      } catch (thrown) {
        const { code, message } = toMcxError(thrown);
        return { error: { code, message } };
      }
    };
    RED.httpAdmin.post(
      `/${ROUTE_PREFIX}/${name}`,
      RED.auth.needsPermission(`motorcortex.${access}`),
      (request, response, next) => {
        answer(Boolean(request.is('application/json')), request.body)
          .then((body) => response.json(body))
          .catch(next);
      },
    );
  }

  const onTree =
    <In extends { connection: string }, Out>(handle: (tree: ParameterTree, request: In) => Out) =>
    (request: In): Promise<Out> =>
      borrowClient(host, browsableConnection(host, request.connection)).withTree((tree) => handle(tree, request));

  route('complete', 'read', on.extend({ text: short }), onTree(complete));
  route('search', 'read', on.extend({ text: short, plumbing: z.boolean() }), onTree(search));
  route(
    'children',
    'read',
    on.extend({ path: short, offset: z.int().min(0), plumbing: z.boolean() }),
    onTree(children),
  );
  route('check', 'read', on.extend({ paths: z.array(short).max(MAX_CHECKED_PATHS) }), onTree(check));
  route(
    'watch',
    'read',
    on.extend({
      watcher: short,
      paths: z.array(short).max(MAX_WATCHED_PATHS),
      plotted: z.array(short).max(MAX_PLOTTED_PATHS),
    }),
    async (request) => {
      const connection = browsableConnection(host, request.connection);
      const fromInstance = connection.node.id !== request.connection;
      const answer = await watchers.poll(borrowClient(host, connection), request);
      return { ...answer, fromInstance, readOnly: answer.readOnly || fromInstance };
    },
  );
  route('unwatch', 'read', z.object({ watcher: short }), ({ watcher }) => {
    watchers.end(watcher);
    return null;
  });
  route('snapshot', 'read', on, ({ connection }) =>
    captureSnapshot(borrowClient(host, deployedConnection(host, connection))),
  );
  route('definition', 'read', z.object({ text: z.string() }), checkDefinition);
  route('machines', 'read', z.object({}), () => listMachines(host));
  route('machine', 'read', z.object({ id: short, revision: short }), (request) => viewMachine(host, request));
  route('rules', 'read', on.extend({ text: z.string(), destination: short, mode: short }), (request) =>
    checkRules(host, request),
  );

  route(
    'write',
    'write',
    on.extend({
      action: z.enum(['set', 'force', 'release']),
      target: z.object({ name: short, controller: short }),
      path: short,
      text: z.string(),
      shown: z.string().optional(),
    }),
    (request) => write(borrowClient(host, deployedConnection(host, request.connection)), request),
  );
  // It dials any address and reads files, as only a deploy could otherwise.
  route(
    'test',
    'write',
    z.object({
      id: short,
      settings: draft,
      username: short,
      password: short.optional(),
      tls: draft.optional(),
      simulator: draft.optional(),
    }),
    (request) => testConnection(host, request),
  );
}
