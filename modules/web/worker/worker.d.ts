/** It changes with any of the files. */
declare const VERSION: string;
/** The ETag of each file, by its path. */
declare const FILES: Record<string, string>;
