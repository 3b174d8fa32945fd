import type { Solution } from "../api/messages";

export interface Coefficient {
  index: number;
  name: string;
  value: number;
}

/** Those that are not zero, in the order of the features. */
export function coefficientsOf({ coefficients }: Solution): Coefficient[] {
  const { indices = [], names = [], values = [] } = coefficients ?? {};
  return indices.map((index, place) => ({
    index: Number(index),
    name: names[place] ?? index,
    value: Number(values[place]),
  }));
}

export function largestFirst(coefficients: Coefficient[]): Coefficient[] {
  return coefficients.toSorted((a, b) => Math.abs(b.value) - Math.abs(a.value));
}

export interface CoefficientPath {
  name: string;
  /** One for each solution. */
  values: number[];
}

/** The paths of the `most` features that grow largest, from the largest. */
export function coefficientPaths(solutions: Solution[], most: number): CoefficientPath[] {
  const all = solutions.map(coefficientsOf);
  const paths = new Map<number, CoefficientPath>();
  for (const { index, name } of largestFirst(all.flat())) {
    if (paths.size === most) break;
    if (!paths.has(index)) paths.set(index, { name, values: solutions.map(() => 0) });
  }
  for (const [place, coefficients] of all.entries()) {
    for (const { index, value } of coefficients) {
      const path = paths.get(index);
      if (path) path.values[place] = value;
    }
  }
  return [...paths.values()];
}
