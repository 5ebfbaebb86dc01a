export class Proposals { pins() { return []; } content() { return null; } }
