interface ImportMeta {
  /** The build puts the matching modules in its place, by path. */
  glob<Module>(pattern: string, options: { eager: true }): Record<string, Module>;
}
