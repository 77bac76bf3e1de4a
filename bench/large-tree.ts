const PER_BRANCH = 100;

export function largeTreePath(index: number): string {
  return `root/UserParameters/actuatorControlLoop${Math.floor(index / PER_BRANCH)}/positionControllerSetting${index % PER_BRANCH}`;
}

/** The inline `parameters` and `linking` of a simulator. Link n doubles parameter 2n into parameter 2n + 1. */
export function largeTree(parameters: number, links: number): { parameters: string; linking: string } {
  const settings = Array.from({ length: PER_BRANCH }, (_, index) => ({
    Name: `positionControllerSetting${index}`,
    Type: 'double,input',
    Value: 1.5,
  }));
  const Children = Array.from({ length: parameters / PER_BRANCH }, (_, index) => ({
    Name: `actuatorControlLoop${index}`,
    Children: settings,
  }));
  const Links = Array.from({ length: links }, (_, index) => ({
    Gain: 2,
    Source: { Path: largeTreePath(2 * index) },
    Destination: { Path: largeTreePath(2 * index + 1) },
  }));
  return { parameters: JSON.stringify({ Children }), linking: JSON.stringify({ Groups: [{ Links }] }) };
}
