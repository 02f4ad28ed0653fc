/** `name` is the character itself, or a word: `up`, `enter`, `ctrl-u`, `paste`. `text` is what it types, if anything. */
export interface Key {
  name: string;
  text?: string;
}
