import type { Result, Solution } from "../api/messages";

export interface Coefficient {
  index: number;
  name: string;
  /** Its place among the result's outputs, and 0 if there is only one. */
  output: number;
  value: number;
  /** The value times its feature's standard deviation. Older results lack it. */
  effect?: number;
}

/** The nonzero coefficients, in the order of the features. */
export function coefficientsOf({ coefficients }: Solution): Coefficient[] {
  const { indices = [], names = [], outputs = [], values = [], effects = [] } = coefficients ?? {};
  return indices.map((index, place) => ({
    index: Number(index),
    name: names[place] ?? index,
    output: outputs[place] ?? 0,
    value: Number(values[place]),
    effect: place < effects.length ? Number(effects[place]) : undefined,
  }));
}

/** The size by which coefficients are ranked: the effect, which does not depend on units. */
export function sizeOf({ effect, value }: Coefficient): number {
  return effect ?? value;
}

export function largestFirst(coefficients: Coefficient[]): Coefficient[] {
  return coefficients.toSorted((a, b) => Math.abs(sizeOf(b)) - Math.abs(sizeOf(a)));
}

export interface CoefficientPath {
  name: string;
  /** Its effect in each solution, or in an older result its value. */
  values: number[];
}

/** The paths of the answer's `leading` coefficients, and then of those that grow largest. */
export function coefficientPaths(result: Result, leading: number, most: number): CoefficientPath[] {
  const { solutions, outputs, selected } = result;
  const all = solutions.map(coefficientsOf);
  const keyOf = ({ index, output }: Coefficient): number => index * (outputs.length || 1) + output;
  const paths = new Map<number, CoefficientPath>();
  const first = largestFirst(all[selected] ?? []).slice(0, leading);
  for (const coefficient of [...first, ...largestFirst(all.flat())]) {
    if (paths.size === most) break;
    if (paths.has(keyOf(coefficient))) continue;
    const output = outputs[coefficient.output];
    const name = output === undefined ? coefficient.name : `${coefficient.name} (${output})`;
    paths.set(keyOf(coefficient), { name, values: solutions.map(() => 0) });
  }
  for (const [place, coefficients] of all.entries()) {
    for (const coefficient of coefficients) {
      const path = paths.get(keyOf(coefficient));
      if (path) path.values[place] = sizeOf(coefficient);
    }
  }
  return [...paths.values()];
}
