/** Import circles. Knip can look for them too, but passes over those that a type closes. */
export default {
  forbidden: [{ name: 'no-circular', severity: 'error', from: {}, to: { circular: true } }],
  options: {
    includeOnly: '^(src|scripts|bench|test)/',
    // Counts the imports that compiling erases.
    tsPreCompilationDeps: true,
  },
};
