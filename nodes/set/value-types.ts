export const VALUE_TYPES = ['msg', 'flow', 'global', 'num', 'bool', 'str', 'json', 'bin', 'jsonata', 'env'] as const;
