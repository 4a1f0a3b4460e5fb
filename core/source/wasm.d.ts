/** The build copies an imported WASM file beside the bundle and gives its path. */
declare module '*.wasm' {
  const path: string;
  export default path;
}
