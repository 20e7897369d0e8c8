% Writes the files in this folder. They were made with GNU Octave 7.3.
save_header_format_string('# Created by Octave');
full_h = [1 1 0 1 1 0 0; 1 0 1 1 0 1 0; 0 1 1 1 0 0 1];
G = [eye(4) full_h(:, 1:4)'];
n = 7; title = 'Hamming'; weights = sum(full_h);
H = full_h;          save -text dense.txt n G title H weights; save -v4 v4.mat n G H;
H = sparse(full_h);  save -text sparse.txt G H n; save -v6 v6-sparse.mat G H; save -v4 v4-sparse.mat H;
H = logical(H);      save -text sparse-logical.txt H; save -v7 v7-sparse-logical.mat H title;
H = logical(full_h); save -text logical.txt G H;
H = uint8(full_h);   save -text uint8.txt H n;
code.n = 7; code.H = full_h; code.G = G;
save -text struct.txt code; save -v7 v7-struct.mat code;
save -binary refused.bin H;
