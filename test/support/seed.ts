import fc from 'fast-check';

// A fixed seed keeps property tests repeatable; set PROPERTY_SEED to explore others.
fc.configureGlobal({ seed: Number(process.env.PROPERTY_SEED ?? 20_190) });
