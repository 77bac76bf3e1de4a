import './style.css';
import '../connection/editor';
import '../simulator/editor';
import '../get/editor';
import '../set/editor';
import '../subscribe/editor';
import '../browse/editor';
import '../session/editor';
