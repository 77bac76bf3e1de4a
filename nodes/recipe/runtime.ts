import { RecipeFolder } from '../../src/control/recipe/folder';
import { recipeName } from '../../src/control/recipe/names';
import { Recipes } from '../../src/control/recipe/recipes';
import { IncompleteApply } from '../../src/control/recipe/write-changes';
import { oneLine } from '../../src/support/text';
import { defineFlowNode } from '../kit/runtime/define-flow-node';
import type { Host, Message } from '../kit/runtime/host';
import { configuredPaths } from '../kit/runtime/paths';
import { choiceOf, fileOf, isBlank, textOf, withEnvironment } from '../kit/runtime/settings';

const ACTIONS = ['save', 'compare', 'apply', 'list', 'delete'] as const;
const DEFAULT_FOLDER = 'mcx-recipes';
const MAX_SHOWN_NAME = 30;

/** Fills in the message, and returns what the status says of it. */
async function act(
  recipes: Recipes,
  action: Exclude<(typeof ACTIONS)[number], 'list'>,
  name: string,
  message: Message,
): Promise<string> {
  if (action === 'delete') {
    await recipes.delete(name);
    return 'deleted';
  }
  if (action === 'save') {
    message.payload = await recipes.save(name);
    return 'saved';
  }
  const { differences, notInRecipe } = await recipes[action](name);
  Object.assign(message, { payload: differences, notInRecipe });
  return `${differences.length} ${action === 'apply' ? 'changed' : 'different'}`;
}

export function registerRecipe(host: Host): void {
  defineFlowNode(host, 'mcx-recipe', (flow, settings) => {
    const fixedAction = isBlank(settings.action) ? undefined : choiceOf('action', settings.action, ACTIONS);
    const fixedName = isBlank(settings.recipe) ? '' : withEnvironment(host, flow.node, recipeName(settings.recipe));
    const folder = withEnvironment(host, flow.node, textOf('folder', settings.folder));
    const recipes = new Recipes(flow.connect(settings.connection), {
      folder: new RecipeFolder(fileOf(host, 'folder', folder) ?? (fileOf(host, 'folder', DEFAULT_FOLDER) as string)),
      paths: [configuredPaths(host, flow.node, settings.paths) ?? []].flat(),
      writer: flow,
      warn: (text) => flow.node.warn(text),
    });

    flow.onInput(async (message) => {
      const action = fixedAction ?? choiceOf('msg.action', message.action, ACTIONS);
      if (action === 'list') return Object.assign(message, { payload: await recipes.list() });
      const name = (message.topic = recipeName(fixedName || message.topic));
      try {
        const outcome = await act(recipes, action, name, message);
        flow.setNote({ fill: 'green', shape: 'dot', text: `${oneLine(name.slice(0, MAX_SHOWN_NAME))}: ${outcome}` });
        return message;
      } catch (error) {
        flow.setNote(undefined);
        if (error instanceof IncompleteApply) Object.assign(message, error.progress);
        throw error;
      }
    });
  });
}
