import * as z from 'zod';
import { McxError, toMcxError } from '../../../src/protocol/errors';
import { keysOf } from '../../../src/support/collections';
import { ROUTE_PREFIX, type Answer, type RouteTable } from '../api';
import type { Host } from './host';

export const shortText = z.string().max(2000);
export const onConnection = z.object({ connection: shortText });

interface Handler<In, Out> {
  /** The editor's user needs the permission `motorcortex.<access>`. */
  access: 'read' | 'write';
  input: z.ZodType<In>;
  handle: (request: In) => Out | Promise<Out>;
}

async function answer<In, Out>(
  { input, handle }: Handler<In, Out>,
  isJson: boolean,
  body: unknown,
): Promise<Answer<Out>> {
  try {
    // Any web page can post a form to a Node-RED that has no login. It cannot post JSON.
    const request = isJson ? input.safeParse(body).data : undefined;
    if (request === undefined) throw new McxError('INVALID_VALUE', 'The request is not JSON of the right form.');
    return { result: await handle(request) };
  } catch (thrown) {
    const { code, message } = toMcxError(thrown);
    return { error: { code, message } };
  }
}

/** Serves every route of a table to the editor, as `POST motorcortex/<name>`. */
export function serveRoutes<Routes extends RouteTable<Routes>>(
  { RED }: Host,
  handlers: { [Name in keyof Routes & string]: Handler<Routes[Name]['in'], Routes[Name]['out']> },
): void {
  for (const name of keysOf(handlers)) {
    const handler = handlers[name];
    RED.httpAdmin.post(
      `/${ROUTE_PREFIX}/${name}`,
      RED.auth.needsPermission(`motorcortex.${handler.access}`),
      (request, response, next) => {
        answer(handler, Boolean(request.is('application/json')), request.body)
          .then((body) => response.json(body))
          .catch(next);
      },
    );
  }
}
