// The dashboard's addresses. They lie in the URL's fragment, so a proxy may serve it at any path.

export interface Place {
  path: string;
  query: URLSearchParams;
}

export function currentPlace(): Place {
  const [, path = "", query] = /^#\/([^?]*)(.*)/.exec(location.hash) ?? [];
  return { path, query: new URLSearchParams(query) };
}

/** Leaves out the parameters that are empty. */
export function queryString(parameters: Record<string, string | number>): string {
  const pairs = Object.entries(parameters).map(([name, value]) => [name, String(value)]);
  const query = new URLSearchParams(pairs.filter(([, value]) => value)).toString();
  return query && `?${query}`;
}

export const links = {
  jobs: (filter: Record<string, string> = {}) => `#/jobs${queryString(filter)}`,
  job: (id: string, solution?: number) =>
    `#/jobs/${id}${queryString({ solution: solution ?? "" })}`,
  compare: (ids: string[] = []) => `#/compare${ids.length > 0 ? `?jobs=${ids.join(",")}` : ""}`,
  usage: () => "#/usage",
  newJob: (like = "") => `#/new${queryString({ like })}`,
};
