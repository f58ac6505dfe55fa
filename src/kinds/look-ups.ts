export { unlessUnavailable } from '../vra/errors.js';
