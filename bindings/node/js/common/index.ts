// What this package and the WebAssembly package both compile in. It uses nothing of Node or the DOM.
export * from "./checks.js";
export * from "./errors.js";
export * from "./intrinsics.js";
export * from "./options.js";
export * from "./status.js";
export * from "./values.js";
