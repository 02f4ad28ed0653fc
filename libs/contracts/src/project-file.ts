export interface ApplyRequest {
  project: string;
  /** A list, not an object: the file's order must survive names that look like numbers. */
  endpoints: { name: string; target: string }[];
  dryRun: boolean;
}

export interface ApplyPlan {
  project: string;
  entries: { endpoint: string; target: string; change: 'created' | 'updated' | 'unchanged' }[];
  orphans: string[];
  warnings: string[];
}
